"""The two simulators that ask the service for schedules."""
