"""How matplotlib paints a picture, and fits it to its page."""
