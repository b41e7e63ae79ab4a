"""What is asked: the study, its health states, questions, wording and protocol."""
