"""Tools for changing a draft: price edits, merging, rises and kinds of charge. Plain Python."""
