"""From readings to assessments, alerts and notifications."""
