"""The smallest packed graphs: each row is predicted from the rows before it, and arithmetically coded.

docs/smallest.md defines the format, of which every constant here is a part. Start at `stream.py`.
"""
