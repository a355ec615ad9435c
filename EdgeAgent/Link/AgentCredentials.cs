using System.Text;
using Fleet.Input;
using Fleet.Programs;

namespace Fleet.EdgeAgent.Link;

/// <param name="EnrolmentToken">
/// Lets the agent register <paramref name="Token"/> where the silo does not know it yet.
/// </param>
internal sealed record AgentCredentials(string Token, string? EnrolmentToken = null)
{
    private const string FileName = "agent.token";

    public static AgentCredentials Find(PrivateFolder folder)
    {
        if (Secrets.FromEnvironment("FLEET_AGENT_TOKEN") is { } given)
        {
            return new AgentCredentials(given);
        }

        var enrolment = Secrets.FromEnvironment("FLEET_ENROLMENT_TOKEN");
        if (!File.Exists(folder.FileIn(FileName)))
        {
            if (enrolment is null)
            {
                throw new InvalidInputException(
                    "no token. Set FLEET_AGENT_TOKEN to one from 'fleet agents create NAME', "
                        + "or set FLEET_ENROLMENT_TOKEN."
                );
            }

            // The agent makes its token and stores it first, so a power cut during enrolment cannot lose a name that is
            // already taken.
            folder.Write(FileName, Encoding.UTF8.GetBytes(Secrets.New()));
        }

        return new AgentCredentials(File.ReadAllText(folder.FileIn(FileName)).Trim(), enrolment);
    }
}
