using Fleet.Chips;

namespace Fleet.Dashboard.Application.Chips;

public sealed record PartView(
    string Name,
    string Description,
    IReadOnlyList<SettingView> Settings,
    IReadOnlyList<RegisterView> Registers
)
{
    public static PartView Of(Part part) =>
        new(
            part.Name,
            part.Description,
            [
                .. part.Map.Settings.Select(setting => new SettingView(
                    setting.Name,
                    setting.Description,
                    [.. setting.Words],
                    setting.Maximum
                )),
            ],
            [.. part.Map.Registers.Select(register => new RegisterView(register.Name, register.Width))]
        );
}

/// <param name="Maximum">For a number, which starts at zero. Null for a setting that takes words.</param>
public sealed record SettingView(string Name, string Description, IReadOnlyList<string> Choices, int? Maximum);

public sealed record RegisterView(string Name, int Bits);
