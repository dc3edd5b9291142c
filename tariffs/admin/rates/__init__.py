"""The pages that take rates from a draft to the public."""
