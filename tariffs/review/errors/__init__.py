"""What keeps a schedule from being published."""
