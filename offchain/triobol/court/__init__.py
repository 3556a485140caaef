"""Our contracts: their builds, deployment, client, jurors and keeper."""
