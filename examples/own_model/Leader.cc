// Asks the service once, for six sensors in a row, and prints who stays active.
#include <iostream>

#include "bridge/Bridge.h"

class Leader : public omnetpp::cSimpleModule {
    void initialize() override {
        peco::v1::DecideRequest request;
        request.set_scheduler("peco");
        request.mutable_field()->set_x_max(50);
        request.mutable_field()->set_y_max(25);
        for (int k = 0; k < 6; k++) {
            peco::v1::Sensor* sensor = request.add_sensors();
            sensor->set_id(k);
            sensor->set_x(20 + 2 * k);
            sensor->set_y(10 + k % 2);
            sensor->set_range(5);
            sensor->set_alive(true);
        }
        auto* bridge = omnetpp::check_and_cast<peco::Bridge*>(getModuleByPath("^.bridge"));
        bridge->decide(request, [](const peco::v1::Schedule& schedule) {
            for (const auto& state : schedule.states())
                if (state.active_periods())
                    std::cout << "sensor " << state.id() << " stays active\n";
        });
    }
};

Define_Module(Leader);
