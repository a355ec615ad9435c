using System.Diagnostics;

namespace Fleet.Tests.Support;

internal static class Wait
{
    /// <summary>Long enough for a loaded machine. A passing test never waits it out.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(60);

    public static async Task<T> ForAsync<T>(Func<Task<T>> read, Func<T, bool> isReady)
    {
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(15))
        {
            var value = await read();
            if (isReady(value))
            {
                return value;
            }

            Assert.True(clock.Elapsed < Limit, $"The condition never held. The last value was: {value}");
        }
    }

    public static Task UntilAsync(Func<bool> condition) => ForAsync(() => Task.FromResult(condition()), holds => holds);
}
