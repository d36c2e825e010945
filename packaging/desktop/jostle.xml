<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-jostle-scene">
    <comment>Jostle scene</comment>
    <sub-class-of type="application/json"/>
    <icon name="jostle"/>
    <glob pattern="*.jostle"/>
  </mime-type>
</mime-info>
