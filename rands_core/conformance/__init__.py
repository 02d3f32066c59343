"""What every rule must do, built in or a user's."""
