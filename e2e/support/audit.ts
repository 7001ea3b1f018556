import AxeBuilder from '@axe-core/playwright'
import { expect, type Page } from '@playwright/test'

const LOOKS = [
  // Names and roles do not change with the theme, so one look checks only what does.
  { colorScheme: 'light', width: 1280, rules: ['color-contrast', 'link-in-text-block'] },
  { colorScheme: 'dark', width: 375, rules: undefined },
] satisfies { colorScheme: 'light' | 'dark'; width: number; rules?: string[] }[]

/** Checks the open page on a dark phone and a light desktop: no serious axe finding, no sideways scroll. */
export async function audit(page: Page) {
  await expect(page.getByRole('status', { name: 'Loading' })).toHaveCount(0)
  for (const { colorScheme, width, rules } of LOOKS) {
    await page.setViewportSize({ width, height: 800 })
    await page.emulateMedia({ colorScheme })
    await expect(page.locator('html')).toContainClass(colorScheme)
    // Legacy mode skips a helper tab that only pages with frames need.
    const { violations } = await new AxeBuilder({ page })
      .options({ resultTypes: ['violations'], runOnly: rules })
      .setLegacyMode()
      .analyze()
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
    expect.soft(serious, `${page.url()} in ${colorScheme}`).toEqual([])
    expect
      .soft(await page.evaluate(() => document.documentElement.scrollWidth), `width of ${page.url()}`)
      .toBeLessThanOrEqual(width)
  }
}
