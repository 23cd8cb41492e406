"""Maps, and the controls that go with them. Other pages embed these."""
