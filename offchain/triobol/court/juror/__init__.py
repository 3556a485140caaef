"""What a person does as a juror."""
