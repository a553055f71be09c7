"""The solver decorator, parameters and discovery."""
