"""The juror's page. The server only reads: her wallet signs, and her browser hides her vote."""
