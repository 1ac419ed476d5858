"""Step logs. Python only notes the user's calls: the JVM measures them and gives the hints."""
