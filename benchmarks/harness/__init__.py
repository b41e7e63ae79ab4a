"""Real servers on loopback, and respondents to send at them. The tests use these too."""
