"""What a picture holds: its scene, geometry and colours. Nothing here draws."""
