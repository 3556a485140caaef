"""What an account can do in a court: as a juror, as a party to a dispute, or as a keeper.

`CourtClient` makes these. Each method returns once its transactions are mined. A call
that was cut short can be made again, and takes up its earlier transaction unless told `again`.
"""
