"""The public functions. `peco_bridge` offers them, and loads each file only when it is used."""
