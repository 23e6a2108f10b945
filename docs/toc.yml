- name: Tutorial
  href: tutorial.md
- name: Gallery
  href: gallery.md
- name: The automatic plan
  href: automatic.md
- name: Recordings
  href: recordings.md
- name: A hammer line
  href: hammer-line.md
- name: Large surveys
  href: large-surveys.md
- name: Trust
  href: trust.md
- name: When an inversion fails
  href: failures.md
- name: Jobs
  href: jobs.md
- name: Formats
  href: formats.md
- name: Conventions
  href: conventions.md
- name: Inversion
  href: inversion.md
- name: The gradient
  href: gradient.md
- name: Geological priors
  href: priors.md
- name: Extending
  href: extending.md
- name: Frequency engine
  href: frequency-engine.md
- name: Time engine
  href: time-engine.md
- name: Anisotropy and attenuation
  href: anisotropy.md
- name: 3D in frequency
  href: frequency-3d.md
- name: Streamer data
  href: streamer.md
- name: Cycle skipping
  href: cycle-skipping.md
- name: Tomography
  href: tomography.md
- name: Relief
  href: relief.md
- name: Salt
  href: salt.md
- name: Migration and impedance
  href: migration.md
- name: Experiments
  href: experiments.md
- name: Performance
  href: performance.md
- name: Clusters
  href: clusters.md
- name: Architecture
  href: architecture.md
- name: Bibliography
  href: bibliography.md
