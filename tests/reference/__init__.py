"""A deliberately naive NumPy model, written from the equations. The product never imports it."""
