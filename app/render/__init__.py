"""How a scene and a frame look. The viewport and `jostle render` both draw from here."""
