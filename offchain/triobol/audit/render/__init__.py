"""An audit as sentences, as JSON and as an HTML page."""
