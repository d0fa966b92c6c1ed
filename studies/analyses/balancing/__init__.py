"""What `linewright layout` and the `layout` study share: machines in, stations and tasks out."""
