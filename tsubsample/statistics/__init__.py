"""The named statistics, each as one record, and their links."""
