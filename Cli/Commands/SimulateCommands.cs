using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class SimulateCommands
{
    private static readonly Argument<string?> Count = new("COUNT")
    {
        Description = "How many chips the prefix should have",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<string> CountOption = Inputs.Text("--count", "N", "The same as COUNT");
    private static readonly Option<string> Prefix = Inputs.Text(
        "--prefix",
        "PREFIX",
        "Ids are PREFIX-0000001 onward [default: sim]"
    );
    private static readonly Option<string> Parts = Inputs.Text(
        "--parts",
        "PARTS",
        "Parts to take in turn, separated by commas [default: all nine]"
    );
    private static readonly Option<string[]> Labels = new("--label")
    {
        Description = "A label for the new chips; may be repeated",
        HelpName = "KEY=VALUE",
    };
    private static readonly Argument<string?> Kind = new("KIND")
    {
        Description = "unplug, plug, nack, stuck, answer or power-cycle",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<string> KindOption = Inputs.Text("--kind", "KIND", "The same as KIND");

    public static Command Create() =>
        new("simulate", "Make and disturb simulated chips")
        {
            Session.Command(
                "add",
                "Make sure that simulated chips exist",
                "fleet simulate add 900 --prefix oslo --label site=oslo",
                [Count, CountOption, Prefix, Parts, Labels],
                AddAsync
            ),
            Session.Command(
                "remove",
                "Remove simulated chips",
                "fleet simulate remove -l site=oslo",
                [Inputs.Selector, Inputs.All],
                async session =>
                    session.Say(
                        await session.Api.DeleteAsync(ApiClient.Url("simulations", ("selector", session.Targets()))),
                        result => $"Removed {Terminal.Count(result.Number("removed"), "simulated chip")}."
                    )
            ),
            Session.Command(
                "fault",
                "Disturb simulated chips",
                "fleet simulate fault unplug -l room=lab",
                [Kind, KindOption, Inputs.Selector, Inputs.All],
                FaultAsync
            ),
            SignalCommands.Run(),
        };

    private static async Task AddAsync(Session session) =>
        session.Say(
            await session.Api.PostAsync(
                "simulations",
                new JsonObject
                {
                    ["count"] = session.Get(Count) ?? session.Get(CountOption),
                    ["prefix"] = session.Get(Prefix),
                    ["parts"] = session.Get(Parts)?.Split(',').ToJson(),
                    ["labels"] = Inputs.Assignments(session.Get(Labels) ?? []),
                }
            ),
            result =>
                $"{result.Text("first")} to {result.Text("last")} exist: "
                + $"{result.Text("created")} new, {result.Number("count") - result.Number("created")} unchanged."
        );

    private static async Task FaultAsync(Session session) =>
        session.Say(
            await session.Api.PostAsync(
                "faults",
                new JsonObject
                {
                    ["selector"] = session.Targets(),
                    ["kind"] = session.Get(Kind) ?? session.Get(KindOption),
                    ["wait"] = true,
                }
            ),
            result =>
                $"{result.Text("kind")}: applied to {result.Text("affected")} of "
                + $"{Terminal.Count(result.Number("matched"), "simulated chip")}."
        );
}
