/** A plan is sold as an endpoint is, so payments and figures may name one in an endpoint's place. */
export function isPlanId(endpointId: string | null): boolean {
  return endpointId?.startsWith('plan_') ?? false
}

export function pageOfEndpoint(projectId: string, endpointId: string | null): string {
  return `/dashboard/${projectId}/${isPlanId(endpointId) ? 'plans' : `endpoints/${endpointId}`}`
}
