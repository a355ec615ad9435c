using System.Text.Json.Nodes;

namespace Fleet.Cli;

/// <summary>Lets a command that is following something sit out a restart of the silo.</summary>
internal static class Patience
{
    private const int MostTries = 120;

    public static Task<JsonNode> GetAsync(Session session, string url) =>
        RetryAsync(session, () => session.Api.GetAsync(url));

    public static async Task<T> RetryAsync<T>(Session session, Func<Task<T>> request)
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                return await request();
            }
            catch (CliException error) when (error.IsOutage && tries < MostTries)
            {
                if (tries == 1)
                {
                    Terminal.Note("The silo does not answer. Trying again for two minutes.");
                }

                await Task.Delay(TimeSpan.FromSeconds(1), session.Cancellation);
            }
        }
    }
}
