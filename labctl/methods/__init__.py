"""Ways of measuring a standing wave. They differ only in where they take readings."""
