"""The steps from last year's schedule to a published one. Each is a view of one schedule."""
