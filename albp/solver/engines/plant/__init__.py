"""The engine for parallel stations, a confidence and station limits, alone or together."""
