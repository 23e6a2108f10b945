- name: First steps
  items:
    - name: Tutorial
      href: tutorial.md
    - name: The automatic plan
      href: automatic.md
    - name: Trust
      href: trust.md
    - name: When an inversion fails
      href: failures.md
    - name: Gallery
      href: gallery.md
- name: Tasks
  items:
    - name: Recordings
      href: recordings.md
    - name: Streamer data
      href: streamer.md
    - name: Tomography
      href: tomography.md
    - name: Elastic waves
      href: elastic.md
    - name: Surface-wave dispersion
      href: dispersion.md
    - name: A hammer line
      href: hammer-line.md
    - name: Topography
      href: relief.md
    - name: Salt
      href: salt.md
    - name: Large surveys
      href: large-surveys.md
    - name: GPUs
      href: gpu.md
    - name: Clusters
      href: clusters.md
    - name: Extending
      href: extending.md
    - name: Your own physics or engine
      href: physics.md
- name: Methods
  items:
    - name: Inversion
      href: inversion.md
    - name: The gradient
      href: gradient.md
    - name: Geological priors
      href: priors.md
    - name: Cycle skipping
      href: cycle-skipping.md
    - name: Migration and impedance
      href: migration.md
    - name: Frequency engine
      href: frequency-engine.md
    - name: Elastic waves in frequency
      href: elements.md
    - name: 3D in frequency
      href: frequency-3d.md
    - name: Time engine
      href: time-engine.md
    - name: Anisotropy and attenuation
      href: anisotropy.md
- name: Reference
  items:
    - name: Jobs
      href: jobs.md
    - name: Features that do not combine
      href: limits.md
    - name: Formats
      href: formats.md
    - name: Conventions
      href: conventions.md
    - name: Experiments
      href: experiments.md
    - name: Performance
      href: performance.md
    - name: Architecture
      href: architecture.md
    - name: Bibliography
      href: bibliography.md
