"""What can be published, but looks like a mistake."""
