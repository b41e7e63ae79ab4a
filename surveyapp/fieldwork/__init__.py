"""Who answers: respondents, assignment, their pages, quotas, panels and invitations."""
