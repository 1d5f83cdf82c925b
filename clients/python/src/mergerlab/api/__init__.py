"""The generated methods and types of each service."""
