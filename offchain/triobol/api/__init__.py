"""The one way in. A command, the juror's page and a Python caller all come through here.

Each module covers one subject, takes plain values and checks them. Its `__all__` is what
`import triobol` offers, and every later release keeps those names working.
"""

# In the order in which a name is looked for, so that the analysis never loads web3.
ANALYSIS = ("model", "tables", "design", "audit", "simulate", "sweep", "votes")
ON_CHAIN = ("connection", "play", "deploy", "court", "serve")
