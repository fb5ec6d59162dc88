"""A stock's rates as tables, their yearly draws, and its projection matrix. Nothing here knows of agents."""
