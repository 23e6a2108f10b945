- name: Fwi
  href: README.md
- name: Manual
  href: docs/
- name: API
  href: out/api/
