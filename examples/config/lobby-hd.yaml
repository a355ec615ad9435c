# yaml-language-server: $schema=../../schemas/preset.schema.json
name: lobby-hd
format: 720p60
signal: ypbpr
settings:
  max7472: { input: b }
