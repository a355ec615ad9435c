using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class AccessCommands
{
    private static readonly Argument<string> Name = Inputs.Name("NAME", "Up to 63 of a-z 0-9 . _ -");
    private static readonly Option<string> Role = new("--role")
    {
        Description = "viewer, operator or admin",
        Required = true,
    };
    private static readonly Option<string> ExpiresIn = Inputs.Text(
        "--expires-in",
        "DURATION",
        "How long the token lasts, such as 12h or 90d"
    );
    private static readonly Option<string> Uses = Inputs.Text(
        "--uses",
        "N",
        "How many agents it may enrol [default: 1]"
    );

    public static Command Agents() =>
        new("agents", "The controllers that bridge real chips")
        {
            Session.Command("list", "List agents", "fleet agents list", Inputs.Paging, session =>
                session.ListAsync(
                    "agents",
                    "No agents yet. Register one with 'fleet agents create NAME'.",
                    ["NAME", "CONNECTION", "SINCE", "CHIPS", "VERSION", "ADDRESS"],
                    agent =>
                        [
                            agent.Text("name"),
                            agent.Text("connection"),
                            agent.Time("since"),
                            agent.Text("chips"),
                            agent.Text("version"),
                            agent.Text("address"),
                        ]
                )
            ),
            Session.Command(
                "create",
                "Register an agent, and print its token",
                "FLEET_AGENT_TOKEN=$(fleet agents create rack-12)",
                [Name],
                session => IssueAsync(session, "agents", new JsonObject { ["name"] = session.Get(Name) })
            ),
            Session.Command(
                "rotate",
                "Replace an agent's token, and cut its stream",
                "fleet agents rotate rack-12",
                [Name],
                session => IssueAsync(session, $"agents/{ApiClient.Segment(session.Get(Name))}/token", null)
            ),
            Session.Deletion(
                "delete",
                "Delete an agent and its token. Its chips stay, as gone",
                "fleet agents delete rack-12",
                "agents",
                Name
            ),
        };

    public static Command Tokens() =>
        new("tokens", "Tokens for people and scripts")
        {
            Session.Command("list", "List tokens", "fleet tokens list", Inputs.Paging, session =>
                session.ListAsync("tokens", "No tokens.", ["NAME", "ROLE", "LIMITED TO", "CREATED", "EXPIRES"], token =>
                    [
                        token.Text("name"),
                        token.Text("role"),
                        token.Text("selector"),
                        token.Time("createdAt"),
                        token.Time("expiresAt"),
                    ]
                )
            ),
            Session.Command(
                "create",
                "Make a token, and print it",
                "fleet tokens create oslo-tech --role operator -l site=oslo --expires-in 90d",
                [Name, Role, Inputs.Selector, ExpiresIn],
                session =>
                    IssueAsync(
                        session,
                        "tokens",
                        new JsonObject
                        {
                            ["name"] = session.Get(Name),
                            ["role"] = session.Get(Role),
                            ["selector"] = session.Filter() is null ? null : session.Targets(),
                            ["expiresIn"] = session.Get(ExpiresIn),
                        }
                    )
            ),
            Session.Deletion(
                "revoke",
                "Revoke a token, and end its streams and sessions",
                "fleet tokens revoke oslo-tech",
                "tokens",
                Name
            ),
        };

    public static Command Enrolments() =>
        new("enrolments", "Tokens with which new agents register themselves")
        {
            Session.Command("list", "List enrolment tokens", "fleet enrolments list", Inputs.Paging, session =>
                session.ListAsync("enrolments", "No enrolment tokens.", ["NAME", "USES LEFT", "EXPIRES"], token =>
                    [token.Text("name"), token.Text("usesLeft"), token.Time("expiresAt")]
                )
            ),
            Session.Command(
                "create",
                "Make an enrolment token, and print it",
                "fleet enrolments create spring-batch --uses 50 --expires-in 14d",
                [Name, Uses, ExpiresIn],
                session =>
                    IssueAsync(
                        session,
                        "enrolments",
                        new JsonObject
                        {
                            ["name"] = session.Get(Name),
                            ["uses"] = session.Get(Uses),
                            ["expiresIn"] = session.Get(ExpiresIn),
                        }
                    )
            ),
            Session.Deletion(
                "revoke",
                "Revoke an enrolment token. The agents that it enrolled stay",
                "fleet enrolments revoke spring-batch",
                "enrolments",
                Name
            ),
        };

    /// <summary>The token alone goes to standard output, for a script to capture.</summary>
    private static async Task IssueAsync(Session session, string url, JsonObject? request)
    {
        session.Say(await session.Api.PostAsync(url, request), issued => issued.Text("token"));
        Terminal.Note("Keep this token now: it cannot be shown again.");
    }
}
