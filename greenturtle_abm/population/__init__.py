"""The engine: the arrays behind the turtles, and the processes that ask their rules and draw the dice."""
