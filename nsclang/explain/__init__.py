"""Why no supervisor exists, why a command is withheld, and what would help.

Synthesis prunes hard and keeps no reasons. So the game is solved again here, in plain Python and within a budget, by a
search that records why each estimate falls (game.py). A losing run is read off those reasons (lines.py), and told in
the user's names (story.py).
"""
