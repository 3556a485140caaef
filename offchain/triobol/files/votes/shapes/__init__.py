"""The shapes of a sheet of votes. Each reader gives a case, juror and vote for each seat."""
