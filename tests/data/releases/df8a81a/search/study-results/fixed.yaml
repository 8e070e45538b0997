fixed:
  room: 20.0
