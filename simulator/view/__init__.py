"""Drawing and sound: reads the world, never changes it.

`view` draws the whole picture and `outlook` all that is outside the car; `sound` follows along.
Each part places all its things at once with numpy, and paints them in a compiled loop.
"""
