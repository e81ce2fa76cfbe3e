"""The searches, and the portfolio that says which of them work on which line."""
