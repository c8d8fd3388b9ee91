"""The methods of the objects that users hold. They check their arguments, and hand the work to the layers below."""
