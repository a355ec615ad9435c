# yaml-language-server: $schema=../../schemas/assignment.schema.json
name: lobbies
selector: room=lobby
preset: lobby-hd
priority: 10
waves: [10%, 100%]
soak: 5s
