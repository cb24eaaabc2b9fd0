"""The one place that counts. Nothing here changes what happens to a child."""
