"""What people do with libraries and probe sets. The admin and the API both call these."""
