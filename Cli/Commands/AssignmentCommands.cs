using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class AssignmentCommands
{
    private static readonly Argument<string> Name = Inputs.Name("NAME", "The assignment's name");
    private static readonly Argument<string> Preset = Inputs.Name("PRESET", "The preset that its chips get");
    private static readonly Option<string> Priority = Inputs.Text(
        "--priority",
        "N",
        "The highest wins a chip that several match [default: 0]"
    );
    private static readonly string[] Headings =
    [
        "NAME",
        "PRIORITY",
        "SELECTOR",
        "PRESET",
        "CHIPS",
        "PENDING",
        "ROLLOUT",
        "NOTE",
    ];

    public static Command Create() =>
        new("assignments", "Standing orders: chips that match get a preset, now and later")
        {
            Session.Command("list", "List assignments", "fleet assignments list", Inputs.Paging, session =>
                session.ListAsync(
                    "assignments",
                    "No assignments yet. Make one with 'fleet assignments set'.",
                    Headings,
                    Row
                )
            ),
            Session.Command(
                "set",
                "Create or change an assignment, or let a held one start again",
                "fleet assignments set lobbies 576i-ypbpr -l room=lobby --priority 10 --waves 1,100%",
                [Name, Preset, Inputs.Selector, Inputs.All, Priority, .. PacingOptions.All],
                SetAsync
            ),
            Session.Deletion(
                "delete",
                "Delete an assignment. Its chips keep their settings",
                "fleet assignments delete lobbies",
                "assignments",
                Name
            ),
        };

    private static async Task SetAsync(Session session)
    {
        var request = PacingOptions.Request(session, session.Get(Preset));
        request["priority"] = session.Get(Priority);
        var stored = await session.Api.SendAsync(
            HttpMethod.Put,
            $"assignments/{ApiClient.Segment(session.Get(Name))}",
            request
        );
        session.Show(stored, assignment => Terminal.Table(Headings, [Row(assignment)]));
    }

    private static string[] Row(JsonNode assignment) =>
        [
            assignment.Text("name"),
            assignment.Text("priority"),
            RolloutCommands.Targets(assignment),
            assignment.Text("preset"),
            assignment.Text("chips"),
            assignment.Text("pending"),
            assignment.Text("rollout"),
            assignment.Maybe("held") is { } held ? $"held: {held}"
            : assignment.Is("outdated") ? "the preset has changed since"
            : "",
        ];
}
