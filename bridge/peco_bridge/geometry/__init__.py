"""Field, subregions, perimeter intervals and coverage."""
