"""Many runs into one folder. A sweep and the contest are the two kinds of campaign."""
