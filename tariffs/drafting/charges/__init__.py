"""The usual kinds of charge: from what staff answer to the formulas, questions and order that price it."""
